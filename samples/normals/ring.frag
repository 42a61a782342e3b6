varying vec3 vNormal;
varying vec3 vPosition;

const vec3 TO_LAMP = vec3(0.48, 0.6, 0.64);

void main() {
  vec3 normal = normalize(vNormal);
  float facing = dot(normal, normalize(-vPosition));
  float diffuse = max(dot(normal, TO_LAMP), 0.0);
  gl_FragColor = vec4(vec3(0.9, 0.6, 0.25) * (0.12 + diffuse + 0.1 * facing), 1.0);
}
