// A cache of serialised messages. V8 keeps objects in its own heap; buffers and zlib use malloc.
'use strict';
const crypto = require('crypto');
const fs = require('fs');
const v8 = require('v8');
const zlib = require('zlib');

const CACHE_SIZE = 25000;

let state = 1;
function randomBelow(limit) {
  state = (state * 48271) % 2147483647;
  return state % limit;
}

function encode(id) {
  const body = `line ${randomBelow(1000)} of the message; `.repeat(10 + randomBelow(120));
  return new TextEncoder().encode(JSON.stringify({ id, to: `user-${randomBelow(5000)}`, body }));
}

const cache = Array.from({ length: CACHE_SIZE }, (_, id) => encode(id));
fs.readFileSync(0);

const digest = crypto.createHash('sha1');
for (let id = 0; id < 2 * CACHE_SIZE; id++) {
  const slot = randomBelow(CACHE_SIZE);
  const bytes = id % 32 ? cache[slot] : zlib.inflateSync(zlib.deflateSync(cache[slot]));
  let message = JSON.parse(new TextDecoder().decode(bytes));
  if (id % 8 === 0) message = v8.deserialize(v8.serialize(message));
  digest.update(`${message.id} ${message.to} ${message.body.length}`);
  cache[slot] = encode(id);
}
console.log(digest.digest('hex'));
