// A physical material with shadows, a skinned mesh, an instanced mesh, and post-processing through a multisampled target.
import * as THREE from 'three';
import { EffectComposer } from 'three/addons/postprocessing/EffectComposer.js';
import { OutputPass } from 'three/addons/postprocessing/OutputPass.js';
import { RenderPass } from 'three/addons/postprocessing/RenderPass.js';
import { ShaderPass } from 'three/addons/postprocessing/ShaderPass.js';
import { VignetteShader } from 'three/addons/shaders/VignetteShader.js';
import { report } from './report.js';

const SIDE = 64;
const renderer = new THREE.WebGLRenderer({ antialias: true });
renderer.setSize(SIDE, SIDE);
renderer.shadowMap.enabled = true;
renderer.toneMapping = THREE.ACESFilmicToneMapping;
const scene = new THREE.Scene();
const camera = new THREE.PerspectiveCamera(50, 1, 0.1, 20);
camera.position.set(0, 0, 5);

// Its direction is (0, 0.6, 0.8), and the camera is not turned.
const sun = new THREE.DirectionalLight(new THREE.Color(1, 0.5, 0.25), 2);
sun.position.set(0, 3, 4);
sun.castShadow = true;
sun.shadow.mapSize.set(SIDE, SIDE);

const wall = new THREE.Mesh(
  new THREE.PlaneGeometry(6, 6),
  new THREE.MeshPhysicalMaterial({ color: new THREE.Color(0.5, 0.75, 1), roughness: 0.5, clearcoat: 0.5 }),
);
wall.receiveShadow = true;

const limb = new THREE.CylinderGeometry(0.2, 0.2, 2, 6, 4);
const heights = Array.from(
  { length: limb.attributes.position.count },
  (_, at) => (limb.attributes.position.getY(at) + 1) / 2,
);
limb.setAttribute(
  'skinIndex',
  new THREE.Uint16BufferAttribute(
    heights.flatMap(() => [0, 1, 0, 0]),
    4,
  ),
);
limb.setAttribute(
  'skinWeight',
  new THREE.Float32BufferAttribute(
    heights.flatMap((height) => [1 - height, height, 0, 0]),
    4,
  ),
);
const [shoulder, elbow] = [new THREE.Bone(), new THREE.Bone()];
const arm = new THREE.SkinnedMesh(limb, new THREE.MeshLambertMaterial({ color: 0xff8844 }));
arm.add(shoulder.add(elbow)).bind(new THREE.Skeleton([shoulder, elbow]));
arm.position.set(-1.3, 0, 1);

const crates = new THREE.InstancedMesh(new THREE.BoxGeometry(0.4, 0.4, 0.4), new THREE.MeshPhongMaterial(), 3);
for (let index = 0; index < 3; index++) {
  crates.setMatrixAt(index, new THREE.Matrix4().makeTranslation(1.3, index - 1, 1));
  crates.setColorAt(index, new THREE.Color(index / 2, 1, 0));
}
arm.castShadow = crates.castShadow = true;
scene.add(sun, wall, arm, crates);

const composer = new EffectComposer(
  renderer,
  new THREE.WebGLRenderTarget(SIDE, SIDE, { type: THREE.HalfFloatType, samples: 4 }),
);
for (const pass of [new RenderPass(scene, camera), new ShaderPass(VignetteShader), new OutputPass()])
  composer.addPass(pass);

await report(renderer.getContext(), 3, (frame) => {
  elbow.rotation.z = 0.3 * frame;
  composer.render(0);
});
