/** What comes just before GLSL in a script or a page: a comment or a tag and a backtick, or a shader element's start. */
export const GLSL_MARK = /(?:\/\*\s*glsl\s*\*\/|\bglsl)\s*`|\bx-shader\/[^<>]*>/i;
