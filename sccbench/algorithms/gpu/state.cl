// What all kernels share. As on the CPU, a vertex has one word: its colour, or DONE and a member of its SCC.
// No kernel relies on an order between work-groups: what one launch misses, the host's next launch sees.

#define DONE 0x80000000u
#define NONE 0xffffffffu

// The words of `tally`, which the host reads and clears.
#define CHANGED 0
#define RESOLVED 1
#define LISTED 2

#define EDGES global const ulong *restrict offsets, global const uint *restrict targets
#define BOTH_WAYS EDGES, global const ulong *restrict in_offsets, global const uint *restrict sources
#define VERTICES uint count, uint mirrored, global const uint *restrict list, global uint *colour, global uint *tally

// This work-item's unresolved vertex, or NONE. The host mirrors the list at every other launch: a device that
// happens to run work-items in order then passes along a path in one launch, whichever way its ids run.
#define MY_VERTEX my_vertex(count, mirrored, list, colour)
uint my_vertex(uint count, uint mirrored, global const uint *list, global const uint *colour) {
    uint i = get_global_id(0);
    if (i >= count) return NONE;
    uint v = list[mirrored ? count - 1 - i : i];
    return colour[v] < DONE ? v : NONE;
}

bool has(global const uint *bits, uint v) { return bits[v >> 5] >> (v & 31) & 1; }

// True for the one work-item that adds v.
bool put(global uint *bits, uint v) {
    return !has(bits, v) && !(atomic_or(bits + (v >> 5), 1u << (v & 31)) >> (v & 31) & 1);
}

// Add to tally[RESOLVED] with one global atomic for the group. Every work-item of the group must call it.
void count_resolved(uint mine, local uint *sum, global uint *tally) {
    if (get_local_id(0) == 0) *sum = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (mine) atomic_add(sum, mine);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (get_local_id(0) == 0 && *sum) atomic_add(tally + RESOLVED, *sum);
}

kernel void list_all(uint count, global uint *list, global uint *colour) {
    uint v = get_global_id(0);
    if (v < count) {
        list[v] = v;
        colour[v] = 0;
    }
}

kernel void list_unresolved(VERTICES, global uint *out) {
    local uint held, first;
    uint v = MY_VERTEX;
    if (get_local_id(0) == 0) held = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    uint place = v != NONE ? atomic_inc(&held) : 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (get_local_id(0) == 0) first = atomic_add(tally + LISTED, held);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (v != NONE) out[first + place] = v;
}
