// Signed distances: negative inside the shape.
#pragma once

float sphere(vec3 p, float radius) {
  return length(p) - radius;
}

float roundedBox(vec3 p, vec3 extent, float radius) {
  vec3 outside = abs(p) - extent;
  return length(max(outside, 0.0)) + min(max(outside.x, max(outside.y, outside.z)), 0.0) - radius;
}

float torus(vec3 p, float ring, float tube) {
  vec2 section = vec2(length(p.xz) - ring, p.y);
  return length(section) - tube;
}

// Like min, but melts two shapes together where they are closer than `reach`.
float blend(float a, float b, float reach) {
  float overlap = max(reach - abs(a - b), 0.0) / reach;
  return min(a, b) - overlap * overlap * reach * 0.25;
}

mat2 turn(float angle) {
  float c = cos(angle), s = sin(angle);
  return mat2(c, s, -s, c);
}
