#version 450
flat in ivec3 place;
out vec4 color;
void main() {
  ivec4 seen = ivec4(place, gl_PrimitiveID);
  color = seen / 255.0; // fragment
}
