import type { z } from 'zod';
import { createRole, listRoles, removeRole, setRolePermissions } from '../../access/roles.ts';
import { roleSchema } from '../../access/schema.ts';
import { changedFields } from '../../audit/changes.ts';
import { stepFor, type Section } from '../section.ts';

export type RoleInput = z.output<typeof roleSchema>;

export const roles: Section<RoleInput> = {
  kind: 'role',
  idKey: 'name',
  schema: () => roleSchema,

  async stored(scope) {
    return (await listRoles(scope)).map((role) => ({
      id: role.name,
      createdBy: role.createdBy,
      mentions: [],
      remove: (tx) => removeRole(tx, role),
    }));
  },

  exported: async (scope) => (await listRoles(scope)).map(({ name, permissions }) => ({ name, permissions })),

  async plan(scope, inputs) {
    const existing = new Map((await listRoles(scope)).map((role) => [role.name, role]));
    return inputs.flatMap((input) => {
      const role = existing.get(input.name);
      const permissions = [...new Set(input.permissions)].sort();
      const fields = changedFields({ permissions: role?.permissions.toSorted() ?? [] }, { permissions });
      return stepFor({ kind: 'role', id: input.name, exists: Boolean(role) }, fields, (tx) =>
        role ? setRolePermissions(tx, role, permissions) : createRole(tx, input.name, permissions, 'seed'),
      );
    });
  },
};
