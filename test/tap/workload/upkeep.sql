\set action random(1, 4)
\set freeze random(0, 1)
\if :action = 1
CHECKPOINT;
\else
VACUUM (FREEZE :freeze, SKIP_LOCKED) avq.journal, heap.journal;
\endif
