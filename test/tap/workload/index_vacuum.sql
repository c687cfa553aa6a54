VACUUM (SKIP_LOCKED, TRUNCATE false) avq.keyed, heap.keyed;
