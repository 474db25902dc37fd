// Pivot-Gen, Update and weak components. Colours index `pivots`; a new one is 3 * pivot + side, so none repeats.

// All vertices of a subgraph write to one word, and whichever write lands last is the pivot.
kernel void race_for_pivot(VERTICES, global uint *pivots, global uchar *expanded) {
    uint v = MY_VERTEX;
    if (v == NONE) return;
    pivots[colour[v]] = v;
    expanded[v] = 0;
}

kernel void visit_pivots(VERTICES, global const uint *pivots, global uint *visited, global uint *worklist) {
    uint v = MY_VERTEX;
    if (v == NONE || pivots[colour[v]] != v) return;
    put(visited, v);
    worklist[atomic_inc(tally + LISTED)] = v;
}

kernel void update(VERTICES, global const uint *pivots, global const uint *forward, global const uint *backward) {
    local uint sum;
    uint v = MY_VERTEX, side = 0;
    if (v != NONE) {
        uint pivot = pivots[colour[v]];
        side = has(forward, v) + 2 * has(backward, v);
        colour[v] = side == 3 ? DONE | pivot : 3 * pivot + side;
    }
    count_resolved(side == 3, &sum, tally);
}

kernel void start_heads(VERTICES, global uint *heads) {
    uint v = MY_VERTEX;
    if (v != NONE) heads[v] = v;
}

// Heads only fall and stay within their component, so a stale one costs at most another round.
kernel void join_heads(VERTICES, EDGES, global uint *heads) {
    uint v = MY_VERTEX;
    if (v == NONE) return;
    for (ulong e = offsets[v]; e < offsets[v + 1]; e++) {
        uint w = targets[e];
        if (colour[w] != colour[v]) continue;
        uint here = heads[heads[v]], there = heads[heads[w]];
        if (here == there) continue;
        atomic_min(heads + max(here, there), min(here, there));
        tally[CHANGED] = 1;
    }
}

kernel void shorten_heads(VERTICES, volatile global uint *heads) {
    uint v = MY_VERTEX;
    if (v == NONE) return;
    for (uint head = heads[v]; heads[head] != head; head = heads[v]) heads[v] = heads[head];
}

kernel void colour_by_head(VERTICES, global const uint *heads) {
    uint v = MY_VERTEX;
    if (v != NONE) colour[v] = 3 * heads[v];
}
