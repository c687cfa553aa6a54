#ifndef AVQ_SHRINK_H
#define AVQ_SHRINK_H

#include "pg/vacuum/survey.h"

/*
 * Moves blocks and map nodes from the end of the file into its holes, and cuts the end off. A loose
 * page cannot move, since rows point at it by its physical number.
 */
void shrink_file(Survey* survey);

#endif
