import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { useShell } from '../context.js';
import { Choice, Hint, useSize } from '../controls.js';
import type { VertexViewProps } from './columns.js';
import { PointCloud } from './point-cloud.js';

const TURNS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [0.15, 0],
  ArrowRight: [-0.15, 0],
  ArrowUp: [0, 0.15],
  ArrowDown: [0, -0.15],
};

export function Space({ values, total, selected, onSelect, noun = 'vertex' }: VertexViewProps): JSX.Element {
  const { theme } = useShell();
  const vectors = values.filter(({ columns }) => columns.length >= 2 && columns.length <= 4);
  const names = vectors.map(({ name }) => name);
  const likeliest = (pattern: RegExp): string => names.findLast((name) => pattern.test(name)) ?? '';
  const [positionName, setPosition] = useState(likeliest(/^(?!.*gl_).*pos/i) || likeliest(/pos/i));
  const [vectorName, setVector] = useState(likeliest(/norm/i));
  const position = vectors[Math.max(0, names.indexOf(positionName))];
  const vector = vectors[names.indexOf(vectorName)];

  const [box, { width, height }] = useSize<HTMLDivElement>();
  const canvas = useRef<HTMLCanvasElement>(null);
  const pressed = useRef([0, 0]);
  const [cloud, setCloud] = useState<PointCloud | Error>();
  useEffect(() => {
    try {
      const made = new PointCloud(canvas.current!);
      setCloud(made);
      return () => made.dispose();
    } catch (error) {
      return setCloud(error as Error);
    }
  }, []);
  const ready = cloud instanceof PointCloud ? cloud : undefined;
  useEffect(() => void (width > 0 && ready?.resize(width, height)), [ready, width, height]);
  useEffect(
    () => position && ready?.show(total, position, vector, selected),
    [ready, position, vector, selected, theme],
  );

  return (
    <>
      <div class="bar">
        <Choice
          label="Position"
          options={names}
          value={vectors.indexOf(position)}
          onChange={(index) => setPosition(names[index])}
        />
        <Choice
          label="Vector"
          options={['none', ...names]}
          value={names.indexOf(vectorName) + 1}
          onChange={(index) => setVector(names[index - 1] ?? '')}
        />
      </div>
      {cloud instanceof Error && <Hint>This view needs WebGL 2 in the editor: {cloud.message}</Hint>}
      <div class="space" ref={box}>
        <canvas
          ref={canvas}
          tabIndex={0}
          aria-label="The vertices in space. Arrow keys turn them."
          onKeyDown={(event) => {
            if (!(event.key in TURNS)) return;
            event.preventDefault();
            ready?.turn(...TURNS[event.key]);
          }}
          onPointerDown={({ offsetX, offsetY }) => (pressed.current = [offsetX, offsetY])}
          onClick={({ offsetX, offsetY }) => {
            const vertex =
              Math.hypot(offsetX - pressed.current[0], offsetY - pressed.current[1]) < 4
                ? ready?.vertexAt(offsetX, offsetY)
                : undefined;
            if (vertex !== undefined) onSelect(vertex);
          }}
        />
      </div>
      <Hint>Axes: x is red, y green, z blue. Drag to turn, scroll to zoom, click to debug a {noun}.</Hint>
    </>
  );
}
