const [start, status, heard, slots] = ["start", "status", "heard", "slots"].map(id => document.getElementById(id));
let socket, prompt;

start.onclick = async () => {
  start.hidden = true;
  try {
    prompt = `Say "${await (await fetch("wake")).text()}", and then your order.`;

    // The recognizer deals with noise itself, and does better on the sound as it is.
    const microphone = await navigator.mediaDevices.getUserMedia({
      audio: { echoCancellation: false, noiseSuppression: false, autoGainControl: false },
    });
    const audio = new AudioContext();
    await audio.audioWorklet.addModule("capture.js");
    const capture = new AudioWorkletNode(audio, "capture", { numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit" });
    capture.port.onmessage = ({ data }) => socket.readyState === WebSocket.OPEN && socket.send(data);
    connect(audio.sampleRate);
    audio.createMediaStreamSource(microphone).connect(capture);
  } catch (error) {
    status.textContent = `Cannot start: ${error.message}`;
    start.hidden = false;
  }
};

function connect(rate) {
  socket = new WebSocket(`ws://${location.host}/listen?rate=${rate}`);
  socket.onopen = () => status.textContent = prompt;
  socket.onmessage = ({ data }) => show(JSON.parse(data));
  socket.onclose = () => {
    status.textContent = "Connecting...";
    setTimeout(connect, 1000, rate);
  };
}

function show(result) {
  status.textContent = !result.isFinal ? "Listening..." : result.text ? prompt : `That was no order. ${prompt}`;
  heard.textContent = result.text;
  const element = (name, textContent) => Object.assign(document.createElement(name), { textContent });
  const order = result.isFinal ? Object.entries(result.slots) : [];
  slots.replaceChildren(...order.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
}
