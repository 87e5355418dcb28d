const canvases = [...document.querySelectorAll(".paths canvas")];
let yaw = 0.6, pitch = 0.5;

function draw() {
  const style = getComputedStyle(document.body);
  canvases.forEach((canvas, index) => {
    const pen = canvas.getContext("2d");
    const stroke = (points, colour) => {
      pen.beginPath();
      for (const [x, y, z] of points) {
        const right = x * Math.cos(yaw) - y * Math.sin(yaw);
        const up = (x * Math.sin(yaw) + y * Math.cos(yaw)) * Math.sin(pitch) + z * Math.cos(pitch);
        pen.lineTo(canvas.width / 2 + 280 * right, canvas.height / 2 - 280 * up);
      }
      pen.strokeStyle = style.getPropertyValue(colour);
      pen.stroke();
    };
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.lineJoin = pen.lineCap = "round";
    views[index].forEach(({ points, axes }, isA) => {
      [pen.lineWidth, pen.globalAlpha] = isA ? [2, 1] : [10, 0.3];
      stroke(points, "--ink");
      for (const [origin, ...tips] of axes) tips.forEach((tip, axis) => stroke([origin, tip], `--${"xyz"[axis]}`));
    });
  });
}

function turn(across, down) {
  yaw += across / 100;
  pitch += down / 100;
  draw();
}

for (const canvas of canvases) {
  let last;
  canvas.onpointerdown = (event) => { last = event; canvas.setPointerCapture(event.pointerId); };
  canvas.onpointerup = () => { last = null; };
  canvas.onpointermove = (event) => {
    if (last) turn(event.clientX - last.clientX, event.clientY - last.clientY);
    last &&= event;
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] }[event.key];
    if (step) { event.preventDefault(); turn(...step); }
  };
}
matchMedia("(prefers-color-scheme: dark)").onchange = draw;
draw();
