// One step of a search in every subgraph at once, in the paper's four forms (section 3.4).
// Topology-driven steps look at every vertex; data-driven steps take a worklist and fill the next one.
// With load balancing, a vertex of high degree is expanded by its whole work-group.

#define HEAVY 32  // edges; below a warp's worth, sharing a list gains nothing
#define SEARCH VERTICES, EDGES, global uint *visited, global uchar *expanded, uint side, global uint *next

void follow(uint own, uint w, global const uint *colour, global uint *visited, global uint *tally, global uint *next,
            bool data_driven) {
    if (has(visited, w) || colour[w] != own || !put(visited, w)) return;
    if (data_driven) next[atomic_inc(tally + LISTED)] = w;
    else if (!tally[CHANGED]) tally[CHANGED] = 1;
}

// Whether v is visited and not yet expanded. Only v's own work-item touches expanded[v].
bool is_due(uint v, global const uint *visited, global uchar *expanded, uint side) {
    if (v == NONE || !has(visited, v) || expanded[v] & side) return false;
    expanded[v] |= side;
    return true;
}

#define EXPAND(v, from, stride, data_driven)                           \
    for (ulong e = offsets[v] + (from); e < offsets[v + 1]; e += stride) \
        follow(colour[v], targets[e], colour, visited, tally, next, data_driven)

#define PLAIN_STEP(name, data_driven)                                   \
    kernel void name(SEARCH) {                                          \
        uint v = MY_VERTEX;                                             \
        if (data_driven ? v != NONE : is_due(v, visited, expanded, side)) EXPAND(v, 0, 1, data_driven); \
    }

#define BALANCED_STEP(name, data_driven)                                \
    kernel void name(SEARCH) {                                          \
        local uint heavy[MAX_GROUP], held;                              \
        if (get_local_id(0) == 0) held = 0;                             \
        barrier(CLK_LOCAL_MEM_FENCE);                                   \
        uint v = MY_VERTEX;                                             \
        if (data_driven ? v != NONE : is_due(v, visited, expanded, side)) { \
            if (offsets[v + 1] - offsets[v] >= HEAVY) heavy[atomic_inc(&held)] = v; \
            else EXPAND(v, 0, 1, data_driven);                          \
        }                                                               \
        barrier(CLK_LOCAL_MEM_FENCE);                                   \
        for (uint i = 0; i < held; i++) EXPAND(heavy[i], get_local_id(0), get_local_size(0), data_driven); \
    }

PLAIN_STEP(step_topo, false)
PLAIN_STEP(step_data, true)
BALANCED_STEP(step_topo_lb, false)
BALANCED_STEP(step_data_lb, true)
