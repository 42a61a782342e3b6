#version 300 es
// Lights lit-mesh.vert. Start "Lit mesh: fragment" from this folder's launch.json. Things to try:
// - Break in lit() with the condition `specular > 0.9`, to land in a highlight.
// - Watch `length(vNormal)`: interpolation shortens normals. Compare `normal` with
//   `normalize(cross(dFdx(vPosition), dFdy(vPosition)))`, the normal of the flat triangle.
precision highp float;

struct Lamp {
  vec3 position;
  vec3 tint;
};

const Lamp LAMPS[3] = Lamp[3](
  Lamp(vec3(3.0, 4.0, 3.0), vec3(1.0, 0.85, 0.7)),
  Lamp(vec3(-4.0, 0.5, 2.0), vec3(0.15, 0.3, 0.7)),
  Lamp(vec3(3.0, -2.0, -3.0), vec3(0.8, 0.15, 0.35))
);

uniform vec3 cameraPosition;

in vec3 vPosition;
in vec3 vNormal;
in float height;
out vec4 color;

vec3 lit(Lamp lamp, vec3 normal, vec3 albedo) {
  vec3 toLamp = normalize(lamp.position - vPosition);
  vec3 halfway = normalize(toLamp + normalize(cameraPosition - vPosition));
  float diffuse = max(dot(normal, toLamp), 0.0);
  float specular = pow(max(dot(normal, halfway), 0.0), 80.0);
  return lamp.tint * (albedo * diffuse + 0.7 * specular);
}

void main() {
  vec3 normal = normalize(vNormal);
  vec3 albedo = mix(vec3(0.03, 0.3, 0.4), vec3(0.95, 0.65, 0.2), smoothstep(-0.03, 0.11, height));
  vec3 sum = 0.04 * albedo;
  for (int i = 0; i < LAMPS.length(); i++) {
    sum += lit(LAMPS[i], normal, albedo);
  }
  color = vec4(sqrt(sum), 1.0);
}
