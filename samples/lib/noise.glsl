#pragma once

float hash(vec3 cell) {
  uvec3 bits = uvec3(ivec3(cell)) * uvec3(1597334677u, 3812015801u, 2798796415u);
  return float((bits.x ^ bits.y ^ bits.z) * 1597334677u >> 8) / 16777216.0;
}

// Smooth noise from 0 to 1.
float noise(vec3 p) {
  vec3 cell = floor(p);
  vec3 t = smoothstep(0.0, 1.0, p - cell);
  float sum = 0.0;
  for (int corner = 0; corner < 8; corner++) {
    vec3 side = vec3(corner & 1, corner >> 1 & 1, corner >> 2);
    vec3 weight = mix(1.0 - t, t, side);
    sum += hash(cell + side) * weight.x * weight.y * weight.z;
  }
  return sum;
}
