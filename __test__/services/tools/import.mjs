/** Imports one of this folder's packages. */
export const importTool = (name) => import(name);
