/* conda-forge's PostgreSQL 18 was built with an old glibc, and includes this header, since dropped.
 */
#include <locale.h>
