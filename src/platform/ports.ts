import { once } from 'node:events';
import { createServer, type AddressInfo, type Server } from 'node:net';
import { Refusal, describeError, errorCode } from './errors.ts';

export async function listen(server: Server, port: number, host: string): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') {
      throw new Refusal(
        `Port ${port} is taken on ${host}. Stop the program that uses it, or set PORT to another.`,
      );
    }
    throw new Refusal(
      `Cannot listen on ${host}:${port} (${errorCode(error) ?? describeError(error)}). Check HOST and PORT.`,
    );
  }
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await listen(server, 0, '127.0.0.1');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
