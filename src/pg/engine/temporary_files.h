/* The files into which one plan node spills. They count against temp_file_limit. */
#ifndef AVQ_ENGINE_TEMPORARY_FILES_H
#define AVQ_ENGINE_TEMPORARY_FILES_H

#include "lib/ilist.h"
#include "storage/fd.h"
#include "storage/fileset.h"

typedef struct TemporaryFiles TemporaryFiles;
typedef struct TemporaryFile TemporaryFile;

TemporaryFiles* temporary_files_create(void);
/* For one file that other processes can open by its name. It is closed along with the owner's. */
TemporaryFiles* temporary_files_in_set(TemporaryFiles* owner, FileSet* set, const char* name);
/* After an error, the resource owner closes them instead. */
void temporary_files_close(TemporaryFiles* files);

TemporaryFile* temporary_file_create(TemporaryFiles* files);
/* Takes on a file that was opened in another way. */
TemporaryFile* temporary_file_adopt(TemporaryFiles* files, File opened);
void temporary_file_write(TemporaryFile* file, uint64 offset, const char* bytes, size_t size);
void temporary_file_read(TemporaryFile* file, uint64 offset, char* bytes, size_t size);
void temporary_file_close(TemporaryFile* file);

#endif
