import type { Handle, Petsc } from "./library.js";
import type { FieldPart } from "./protocol.js";
import { withRigidMotions } from "./rigid-motions.js";

const PETSC_COPY_VALUES = 0;

/** A field's name as it is written in options. */
const optionName = (field: FieldPart): string => field.name.replace(/\s+/g, "_");

/**
 * A split for each field, unless `-pc_fieldsplit_0_fields u -pc_fieldsplit_1_fields p,lambda` groups them. PETSc reads
 * those options only for interlaced fields or a DM. A group's split is named by its number.
 */
function groups(petsc: Petsc, fields: readonly FieldPart[]): { name: string; members: FieldPart[] }[] {
  const names = fields.map(optionName);
  const chosen: { name: string; members: FieldPart[] }[] = [];
  for (;;) {
    const option = `-pc_fieldsplit_${chosen.length}_fields`;
    const members = petsc.option(option)?.split(",");
    if (!members) break;
    const find = (member: string): FieldPart => {
      const field = fields[/^\d+$/.test(member) ? Number(member) : names.indexOf(member)];
      if (!field) throw new Error(`${option} names '${member}', but the fields are ${names.join(", ")}`);
      return field;
    };
    chosen.push({ name: String(chosen.length), members: members.map(find) });
  }
  const grouped = chosen.flatMap((group) => group.members);
  const repeated = grouped.find((field, index) => grouped.indexOf(field) !== index);
  if (repeated) throw new Error(`the -pc_fieldsplit_N_fields options name '${repeated.name}' twice`);
  const others = fields.filter((field) => !grouped.includes(field));
  return [...chosen, ...others.map((field) => ({ name: optionName(field), members: [field] }))];
}

export function registerSplits(
  petsc: Petsc,
  preconditioner: Handle,
  firstRow: number,
  fields: readonly FieldPart[],
): void {
  for (const { name, members } of groups(petsc, fields)) {
    const rows = new Int32Array(members.reduce((sum, field) => sum + field.count, 0));
    let start = firstRow;
    let filled = 0;
    for (const field of fields) {
      if (members.includes(field)) for (let row = 0; row < field.count; row++) rows[filled++] = start + row;
      start += field.count;
    }
    const indexSet = petsc.handle("ISCreateGeneral", petsc.world, rows.length, rows, PETSC_COPY_VALUES);
    petsc.call("ISSetBlockSize", indexSet, members.length === 1 ? members[0].blockSize : 1);
    if (members.length === 1) {
      withRigidMotions(petsc, members[0], (motions) =>
        petsc.call("PetscObjectCompose", indexSet, "nearnullspace", motions),
      );
    }
    petsc.call("PCFieldSplitSetIS", preconditioner, name, indexSet);
    petsc.destroy("ISDestroy", indexSet);
  }
}
