// Serves bmst.mjs over the line protocol of docs/protocol.md.

import { createInterface } from "node:readline";
import * as bmst from "./bmst.mjs";

function decode(input, observe) {
  // An absent member stays undefined and gets its default. A null threshold stays null.
  const schedule = {
    delay: input.delay,
    maxIterations: input.max_iterations,
    stopThreshold: input.stop_threshold,
  };
  return bmst.decode(input.code, input.likelihoods, schedule, observe);
}

const operations = {
  run_encode: ({ code, message }) => ({ codeword: bmst.runEncode(code, message) }),
  encode: ({ code, message }) => ({ codeword: bmst.encode(code, message) }),
  modulate: ({ points, dither, symbols }) => ({ signals: bmst.modulate(points, dither, symbols) }),
  demap: ({ points, noise_variance, dither, received, gains }) => ({
    likelihoods: bmst.demap(points, noise_variance, dither, received, gains),
  }),
  run_siso: ({ code, priors }) => bmst.runSiso(code, priors),
  plus_node: ({ likelihood, incoming }) => bmst.plusNode(likelihood, incoming),
  equal_node: ({ incoming }) => bmst.equalNode(incoming),
  decode,
  decode_trace(input) {
    const trace = [];
    return { ...decode(input, (visit) => trace.push(visit)), trace };
  },
};

const hello = {
  name: "JavaScript example",
  ops: Object.keys(operations),
  precision: "binary64",
  validates: false,
  many_to_one: true,
};

function answer({ id, op, input }) {
  if (op === "hello") return { id, output: hello };
  if (!Object.hasOwn(operations, op)) return { id, error: "unsupported" };
  try {
    return { id, output: operations[op](input) };
  } catch (error) {
    // Anything else is a bug: crash, and `bmst check` shows the stack.
    if (!(error instanceof bmst.Contradiction)) throw error;
    return { id, error: "contradiction", message: error.message };
  }
}

for await (const line of createInterface({ input: process.stdin })) {
  if (line.trim()) console.log(JSON.stringify(answer(JSON.parse(line))));
}
