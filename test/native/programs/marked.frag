#version 130
in float mark;
uniform float level;
void main() {
  gl_FragColor = vec4(gl_Color.rg, level, 1.0); // fragment
}
