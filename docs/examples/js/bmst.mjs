// BMST-RUN codes in binary64, after docs/specification.md. Input is taken to be valid.
//
// A code is {q, P, Q, B, interleavers}. A message is an array of q weights.

/** Thrown when a message is all zeros: the evidence rules out every symbol. */
export class Contradiction extends Error {}

// A positive weight never falls below FLOOR, so the product of two never underflows to 0.
const FLOOR = 1e-150;
// Weights within this relative distance are tied, so that rounding does not break a true tie.
const TIE = 1e-14;

const range = (n) => Array.from({ length: n }, (_, i) => i);
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

// ---- Encoding ----

/** For each information symbol, the positions of its repeats in a block. */
function repeats({ P, Q, B }) {
  let position = 0;
  return range(P * B).map((k) => {
    const count = Math.floor(Q / P) + (k % P < Q % P ? 1 : 0);
    return range(count).map(() => position++);
  });
}

/** The permutations π_0 to π_m. The first is the identity. */
const permutations = ({ Q, B, interleavers }) => [range(Q * B), ...interleavers];

export function runEncode(code, block) {
  return repeats(code).flatMap((positions, k) => positions.map(() => block[k]));
}

/** Equation (11): L message blocks become L+m coded blocks. */
export function encode(code, blocks) {
  const pi = permutations(code);
  const v = blocks.map((block) => runEncode(code, block));
  return range(blocks.length + pi.length - 1).map((t) =>
    pi[0].map((j) => total(pi.map((p, i) => v[t - i]?.[p[j]] ?? 0)) % code.q),
  );
}

// ---- The channel ----

export function modulate(points, dither, symbols) {
  return symbols.map((c, j) => points[(c + dither[j]) % points.length]);
}

/** Equation (4): one message for each received signal. Without gains, the channel is AWGN. */
export function demap(points, noiseVariance, dither, received, gains) {
  const q = points.length;
  return received.map((y, j) => {
    const h = gains?.[j] ?? 1;
    const squared = range(q).map((v) =>
      total(points[(v + dither[j]) % q].map((x, axis) => (y[axis] - h * x) ** 2)),
    );
    const least = Math.min(...squared);
    const weight = (d) => Math.max(Math.exp((least - d) / (2 * noiseVariance)), FLOOR);
    return normalise(squared.map(weight));
  });
}

// ---- Messages ----

function normalise(weights) {
  const scale = total(weights);
  if (scale === 0) throw new Contradiction("a message is all zeros");
  return weights.map((w) => (w === 0 ? 0 : Math.max(w / scale, FLOOR)));
}

const uniform = (q) => Array(q).fill(1 / q);
const certainZero = (q) => range(q).map((v) => (v === 0 ? 1 : 0));
const multiply = (a, b) => normalise(a.map((w, v) => w * b[v]));

function convolve(a, b) {
  const q = a.length;
  return normalise(a.map((_, v) => total(a.map((w, x) => w * b[(v - x + q) % q]))));
}

const product = (q, messages) => messages.reduce(multiply, uniform(q));
const sum = (q, messages) => messages.reduce(convolve, certainZero(q));

/** All but one. Weights may be zero, so an edge cannot be divided out of the whole. */
const others = (messages, edge) => messages.filter((_, e) => e !== edge);

/** The most probable symbol, and the smallest one on a tie. */
function decide(message) {
  const largest = Math.max(...message);
  return message.findIndex((w) => w >= largest * (1 - TIE));
}

// ---- Nodes ----

export function equalNode(incoming) {
  const q = incoming[0].length;
  const given = incoming.map(normalise);
  return {
    outgoing: given.map((_, edge) => product(q, others(given, edge))),
    product: product(q, given),
  };
}

/** What a + node sends on one edge, given the messages on its other edges. */
function plusMessage(likelihood, rest) {
  const q = likelihood.length;
  const O = sum(q, rest);
  return normalise(range(q).map((x) => total(O.map((w, y) => likelihood[(x + y) % q] * w))));
}

export function plusNode(likelihood, incoming) {
  const given = incoming.map(normalise);
  return {
    outgoing: given.map((_, edge) => plusMessage(normalise(likelihood), others(given, edge))),
    sum: sum(likelihood.length, given),
  };
}

/** Equations (5) and (6): the repeats of each symbol meet as at an = node. */
export function runSiso(code, priors) {
  const nodes = repeats(code).map((positions) => equalNode(positions.map((j) => priors[j])));
  const posteriors = nodes.map((node) => node.product);
  return {
    extrinsics: nodes.flatMap((node) => node.outgoing),
    posteriors,
    message: posteriors.map(decide),
  };
}

// ---- The sliding-window decoder ----

/**
 * Decodes a frame from its likelihoods, [L+m][n][q].
 * `observe` is called after each visit to a layer, with the messages that the visit sent.
 */
export function decode(code, likelihoods, schedule = {}, observe = () => {}) {
  const { q } = code;
  const pi = permutations(code);
  const m = pi.length - 1;
  const n = pi[0].length;
  const L = likelihoods.length - m;
  const { delay = 3 * m, maxIterations = 18, stopThreshold = 1e-5 } = schedule;
  const lik = likelihoods.map((block) => block.map(normalise));

  // Both are indexed [s][i][j]: the edge from = node j of layer s to layer s+i.
  const edges = () => range(L).map(() => pi.map(() => range(n).map(() => uniform(q))));
  const toPlus = edges();
  const toEqual = edges();

  /** The edges i of the + nodes of layer s. Blocks outside 0..L-1 have none. */
  const plusEdges = (s) => range(m + 1).filter((i) => s - i >= 0 && s - i < L);
  const entering = (s, j, which) => which.map((i) => toPlus[s - i][i][pi[i][j]]);

  function sendFromPlusNodes(s, target) {
    const present = plusEdges(s);
    const sent = pi.map(() => null);
    for (const i of present.filter((i) => s - i >= target)) {
      const rest = present.filter((other) => other !== i);
      sent[i] = range(n).map((j) => plusMessage(lik[s][j], entering(s, j, rest)));
      sent[i].forEach((message, j) => (toEqual[s - i][i][pi[i][j]] = message));
    }
    return sent;
  }

  function sendFromEqualNodes(s) {
    const incoming = range(n).map((j) => toEqual[s].map((edge) => edge[j]));
    const priors = incoming.map((messages) => product(q, messages));
    const { extrinsics, posteriors } = runSiso(code, priors);
    toPlus[s] = range(m + 1).map((i) =>
      range(n).map((j) => product(q, [extrinsics[j], ...others(incoming[j], i)])),
    );
    return posteriors;
  }

  /** h_I of the stopping rule. */
  function entropy(t) {
    const logs = range(n).map((j) => {
      const S = sum(q, entering(t, j, plusEdges(t)));
      const agreement = total(S.map((w, c) => w * lik[t][j][c]));
      if (agreement === 0) throw new Contradiction("the channel rules out every sum");
      return Math.log(agreement);
    });
    return -total(logs) / n;
  }

  function decodeTarget(target) {
    const rising = range(Math.min(delay + 1, L + m - target)).map((k) => target + k);
    const visits = [...rising, ...rising.toReversed()];
    let previous;
    for (let iteration = 1; ; iteration++) {
      let posteriors; // The last visit is to the target, so these end up as its own.
      for (const layer of visits) {
        const plus = sendFromPlusNodes(layer, target);
        if (layer < L) posteriors = sendFromEqualNodes(layer);
        observe({ target, iteration, layer, plus, equal: layer < L ? toPlus[layer] : null });
      }
      const h = entropy(target);
      const settled =
        stopThreshold !== null && iteration >= 2 && Math.abs(h - previous) <= stopThreshold;
      if (settled || iteration === maxIterations) return { posteriors, iteration };
      previous = h;
    }
  }

  const blocks = range(L).map(decodeTarget);
  return {
    message: blocks.map((block) => block.posteriors.map(decide)),
    posteriors: blocks.map((block) => block.posteriors),
    iterations: blocks.map((block) => block.iteration),
  };
}
