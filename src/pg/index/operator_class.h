#ifndef AVQ_OPERATOR_CLASS_H
#define AVQ_OPERATOR_CLASS_H

/* Says what is wrong at level INFO, as amvalidate() expects. */
bool operator_class_validate(Oid operator_class);

#endif
