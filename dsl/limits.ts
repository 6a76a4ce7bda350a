/** The most characters in one source: 1 MB of plain text. */
export const MAX_SOURCE_SIZE = 1 << 20;

/** How deep brackets, or a run of signs and `not`, may nest. */
export const MAX_NESTING = 100;

/** The most nodes on a path from an expression to one of its leaves. A sum of n terms is n deep. */
export const MAX_EXPRESSION_DEPTH = 1000;

/** After this many syntax errors the rest of a source is skipped. */
export const MAX_SYNTAX_ERRORS = 100;
