import { Counter, Histogram, Registry } from 'prom-client';

export interface Metrics {
  registry: Registry;
  requests: Histogram<'route' | 'method' | 'status'>;
  events: Counter<'type' | 'reason'>;
  deliveries: Counter<'queue' | 'outcome'>;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  return {
    registry,
    requests: new Histogram({
      name: 'gatehouse_http_request_seconds',
      help: 'Time taken to answer HTTP requests.',
      labelNames: ['route', 'method', 'status'],
      buckets: [0.005, 0.025, 0.1, 0.25, 1, 5],
      registers,
    }),
    events: new Counter({
      name: 'gatehouse_audit_events_total',
      help: 'Audit events written: sign-ins, refusals, tokens and so on.',
      labelNames: ['type', 'reason'],
      registers,
    }),
    deliveries: new Counter({
      name: 'gatehouse_delivery_attempts_total',
      help: 'Attempts to deliver logout notices, webhook events and mail.',
      labelNames: ['queue', 'outcome'],
      registers,
    }),
  };
}
