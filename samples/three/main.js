// Set a breakpoint in water.frag or water.vert, and launch with "program": "samples/three/index.html".
import * as THREE from 'three';

const renderer = new THREE.WebGLRenderer();
renderer.setSize(480, 320);
renderer.shadowMap.enabled = true;
document.body.append(renderer.domElement);

const scene = new THREE.Scene();
scene.background = new THREE.Color(0x10141c);
const camera = new THREE.PerspectiveCamera(40, 480 / 320, 0.1, 50);
camera.position.set(0, 2.6, 5.5);
camera.lookAt(0, 0, 0);

const sun = new THREE.DirectionalLight(0xfff2dd, 3);
sun.position.set(3, 5, 2);
sun.castShadow = true;
scene.add(sun, new THREE.AmbientLight(0x8899bb, 0.8));

const buoy = new THREE.Mesh(
  new THREE.TorusGeometry(0.55, 0.22, 16, 40),
  new THREE.MeshStandardMaterial({ name: 'buoy', color: 0xff6a3d, roughness: 0.4 }),
);
buoy.position.set(-1.3, 0.25, 0);
buoy.castShadow = buoy.receiveShadow = true;

const [vertexShader, fragmentShader] = await Promise.all(
  ['water.vert', 'water.frag'].map(async (name) => (await fetch(name)).text()),
);
const uniforms = { time: { value: 0 }, toSun: { value: sun.position.clone().normalize() } };
const water = new THREE.Mesh(
  new THREE.PlaneGeometry(7, 5, 56, 40).rotateX(-Math.PI / 2),
  new THREE.ShaderMaterial({ name: 'water', uniforms, vertexShader, fragmentShader, transparent: true }),
);
scene.add(buoy, water);

renderer.setAnimationLoop(function drawFrame(milliseconds) {
  uniforms.time.value = milliseconds / 1000;
  buoy.rotation.set(0.5 * Math.sin(uniforms.time.value), 0.6, 0);
  renderer.render(scene, camera);
});
