// Half of this ring is dark, though the lamp shines on all of it. docs/queries.md finds out why.
import * as THREE from 'three';

const [AROUND, ACROSS] = [48, 16];

/** One half is modelled, and the other is its mirror image. */
function ring() {
  const half = new THREE.TorusGeometry(1, 0.4, ACROSS, AROUND / 2, Math.PI).rotateZ(-Math.PI / 2).toNonIndexed();
  const corners = [...half.attributes.position.array];
  const mirrored = corners.map((value, at) => (at % 3 === 0 ? -value : value));
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute('position', new THREE.Float32BufferAttribute([...corners, ...mirrored], 3));
  // The bug: a mirror reverses each triangle's winding, from which its normal is computed.
  geometry.computeVertexNormals();
  return geometry;
}

const renderer = new THREE.WebGLRenderer({ antialias: false });
renderer.setSize(480, 320);
document.body.append(renderer.domElement);

const camera = new THREE.PerspectiveCamera(40, 480 / 320, 0.1, 50);
camera.position.z = 4.6;
const [vertexShader, fragmentShader] = await Promise.all(
  ['ring.vert', 'ring.frag'].map(async (name) => (await fetch(name)).text()),
);
const material = new THREE.ShaderMaterial({ name: 'ring', vertexShader, fragmentShader, side: THREE.DoubleSide });
const scene = new THREE.Scene().add(new THREE.Mesh(ring(), material));
scene.background = new THREE.Color(0x10141c);

renderer.setAnimationLoop(function drawFrame(milliseconds) {
  scene.rotation.y = 0.3 * Math.sin(milliseconds / 1000);
  renderer.render(scene, camera);
});
