#include <common>

uniform float time;
uniform vec3 toSun;
varying vec3 world;

vec3 rippleNormal(vec2 at) {
  vec2 slope = vec2(0.0);
  for (int wave = 1; wave <= 4; wave++) {
    vec2 heading = vec2(cos(float(wave) * 2.4), sin(float(wave) * 2.4));
    float phase = dot(heading, at) * float(wave) * PI + time;
    slope += heading * cos(phase) * 0.16 / float(wave);
  }
  return normalize(vec3(-slope.x, 1.0, -slope.y));
}

void main() {
  vec3 normal = rippleNormal(world.xz);
  vec3 toEye = normalize(cameraPosition - world);
  float fresnel = pow(1.0 - saturate(dot(normal, toEye)), 3.0);
  float glint = pow(saturate(dot(reflect(-toSun, normal), toEye)), 12.0);
  vec3 color = mix(vec3(0.01, 0.12, 0.25), vec3(0.35, 0.6, 0.85), fresnel) + glint;
  gl_FragColor = vec4(color, 0.85);
  #include <colorspace_fragment>
}
