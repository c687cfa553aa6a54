/* Tells the engine of the session's time zone. */
#ifndef AVQ_ENGINE_TIME_ZONE_H
#define AVQ_ENGINE_TIME_ZONE_H

#include "datatype/timestamp.h"

#include "core/avq_engine.h"

/* As AvqHost's zone_stretch. */
AvqZoneStretch time_zone_stretch(TimestampTz instant);

#endif
