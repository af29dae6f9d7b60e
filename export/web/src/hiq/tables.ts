/** The QR standard's tables and HiQ's colors, which the Python package writes at build time. */
export { default as TABLES } from "../../generated/tables.json";
