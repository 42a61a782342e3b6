#version 430
layout(local_size_x = 2) in;
layout(std430) buffer Numbers { int numbers[]; };
void main() {
  int was = numbers[gl_GlobalInvocationID.x];
  numbers[gl_GlobalInvocationID.x] = was * 2; // compute
}
