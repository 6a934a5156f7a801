// By visit: why a biologist is changing it after approval. Each step carries the reason to the history.
// It lasts until the visit is left, so that a later correction does not go under an old reason.

export const reasons = new Map();
