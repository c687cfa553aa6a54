/* The variance or standard deviation of integers or numerics, from their sums. */
#ifndef AVQ_ENGINE_EXACT_MOMENTS_H
#define AVQ_ENGINE_EXACT_MOMENTS_H

/* `final` is the server's function for the same aggregate, whose result this equals. */
NullableDatum exact_moments_result(Oid final, int64 count, Datum sum, Datum sum_of_squares);

#endif
