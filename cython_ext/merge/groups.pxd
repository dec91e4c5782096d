# An *entry* is a parent and an alternative to delete from it, numbered row * n + alternative. Entries
# whose overlaps have one key are a *group*. A *tile* is a part of a group's pairs, and travels as a
# run of words: each is an entry, shifted left past these marks. The entries at places a < b of a
# tile are a pair if a is a row and b a column.

cpdef enum:
    OPENS_TILE = 1
    IS_ROW = 2
    IS_COLUMN = 4
    MARK_BITS = 3
