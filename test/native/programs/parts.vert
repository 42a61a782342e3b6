#version 450
#extension GL_ARB_shader_draw_parameters : require
#define CAPTURED(at) layout(xfb_buffer = 0, xfb_offset = at)
CAPTURED(0) flat out ivec3 place;
void main() {
  place = ivec3(gl_DrawIDARB, gl_BaseVertexARB, gl_VertexID);
  gl_Position = vec4(gl_VertexID % 3 == 1 ? 3 : -1, gl_VertexID % 3 == 2 ? 3 : -1, 0, 1); // vertex
}
