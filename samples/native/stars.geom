#version 400 core
// Makes a star of each point, with one more ray than the last.
layout(points) in;
layout(triangle_strip, max_vertices = 24) out;
in Star { float radius; } stars[];
out float glow;

void emit(vec2 offset, float brightness) {
  gl_Position = gl_in[0].gl_Position + vec4(offset * stars[0].radius, 0, 0);
  glow = brightness;
  EmitVertex();
}

void main() {
  int rays = 3 + gl_PrimitiveIDIn;
  for (int ray = 0; ray < rays; ray++) {
    float angle = radians(360.0) * ray / rays;
    vec2 along = vec2(cos(angle), sin(angle));
    vec2 across = vec2(-along.y, along.x) / 4;
    emit(across, 1);
    emit(-across, 1);
    emit(along, 0.25);
    EndPrimitive();
  }
}
