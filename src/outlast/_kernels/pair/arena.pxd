# Items of one size that never move, handed out in order. Lowering `used` takes the last back.

from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.common.runtime cimport resized

cdef enum:
    ITEMS_PER_CHUNK = 64


cdef struct Arena:
    size_t item_size
    ptrdiff_t used, chunk_count
    char **chunks


cdef inline void *item(const Arena *arena, ptrdiff_t place) noexcept nogil:
    return arena.chunks[place // ITEMS_PER_CHUNK] + place % ITEMS_PER_CHUNK * arena.item_size


cdef inline void *take(Arena *arena) except NULL nogil:
    """The next item, zeroed."""
    cdef ptrdiff_t count = arena.chunk_count
    if arena.used == count * ITEMS_PER_CHUNK:
        arena.chunks = <char **>resized(arena.chunks, (count + 1) * sizeof(char *))
        arena.chunks[count] = <char *>resized(NULL, ITEMS_PER_CHUNK * arena.item_size)
        arena.chunk_count += 1
    arena.used += 1
    return memset(item(arena, arena.used - 1), 0, arena.item_size)


cdef inline void discard(Arena *arena) noexcept nogil:
    for i in range(arena.chunk_count):
        free(arena.chunks[i])
    free(arena.chunks)
