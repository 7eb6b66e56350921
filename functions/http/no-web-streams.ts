// Stands in for node:stream/web in the functions. Middy imports it only to stream responses, which none of them does,
// and loading it slows every cold start. The build fails if anything wants another of its exports.
export class ReadableStream {}
