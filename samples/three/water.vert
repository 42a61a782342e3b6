uniform float time;
varying vec3 world;

void main() {
  vec3 lifted = position;
  lifted.y += 0.08 * sin(2.0 * position.x + time) * cos(1.5 * position.z - time);
  world = (modelMatrix * vec4(lifted, 1.0)).xyz;
  gl_Position = projectionMatrix * viewMatrix * vec4(world, 1.0);
}
