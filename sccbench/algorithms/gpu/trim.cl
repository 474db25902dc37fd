// Trim (Algorithm 2) and Trim2. A neighbour that another work-item is resolving may be seen either way:
// it is in another SCC, so the race only decides in which launch a vertex goes.

bool has_link(EDGES, global const uint *colour, uint v) {
    uint own = colour[v];
    for (ulong e = offsets[v]; e < offsets[v + 1]; e++)
        if (colour[targets[e]] == own && targets[e] != v) return true;
    return false;
}

kernel void trim(VERTICES, BOTH_WAYS) {
    local uint sum;
    uint v = MY_VERTEX;
    bool alone = v != NONE && !(has_link(offsets, targets, colour, v) && has_link(in_offsets, sources, colour, v));
    if (alone) colour[v] = DONE | v;
    count_resolved(alone, &sum, tally);
}

// sole[v] becomes v's only remaining neighbour, or v itself.
kernel void find_sole(VERTICES, EDGES, global uint *sole) {
    uint v = MY_VERTEX;
    if (v == NONE) return;
    uint only = v;
    for (ulong e = offsets[v]; e < offsets[v + 1]; e++) {
        uint w = targets[e];
        if (w == v || w == only || colour[w] != colour[v]) continue;
        if (only != v) {
            only = v;
            break;
        }
        only = w;
    }
    sole[v] = only;
}

kernel void match_pairs(VERTICES, global const uint *sole) {
    local uint sum;
    uint v = MY_VERTEX;
    bool paired = v != NONE && sole[v] != v && sole[sole[v]] == v;
    if (paired) colour[v] = DONE | min(v, sole[v]);
    count_resolved(paired, &sum, tally);
}
