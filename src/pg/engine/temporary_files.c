#include "postgres.h"

#include "commands/tablespace.h"
#include "executor/instrument.h"
#include "utils/wait_event.h"

#include "pg/engine/temporary_files.h"

/* Before version 16, the server counts the bytes of one call in an int. */
#define MAX_TRANSFER ((size_t)1 << 30)

struct TemporaryFiles {
  MemoryContext context;
  dlist_head open;

  TemporaryFiles* owner; /* if it stands for one named file */
  FileSet* set;
  const char* name;
};

struct TemporaryFile {
  dlist_node link;
  File file;
};

TemporaryFiles* temporary_files_create(void) {
  TemporaryFiles* files = palloc0(sizeof(TemporaryFiles));

  files->context = CurrentMemoryContext;
  dlist_init(&files->open);
  return files;
}

TemporaryFiles* temporary_files_in_set(TemporaryFiles* owner, FileSet* set, const char* name) {
  TemporaryFiles* files = palloc(sizeof(TemporaryFiles));

  *files = (TemporaryFiles){.owner = owner, .set = set, .name = name};
  return files;
}

void temporary_files_close(TemporaryFiles* files) {
  while (!dlist_is_empty(&files->open))
    temporary_file_close(dlist_head_element(TemporaryFile, link, &files->open));
}

TemporaryFile* temporary_file_adopt(TemporaryFiles* files, File opened) {
  TemporaryFile* file = MemoryContextAlloc(files->context, sizeof(TemporaryFile));

  file->file = opened;
  dlist_push_tail(&files->open, &file->link);
  return file;
}

TemporaryFile* temporary_file_create(TemporaryFiles* files) {
  if (files->set != NULL)
    return temporary_file_adopt(files->owner, FileSetCreate(files->set, files->name));
  PrepareTempTablespaces();
  return temporary_file_adopt(files, OpenTemporaryFile(false));
}

/* EXPLAIN and the statistics count temporary files in pages. */
static int64 pages_begun(uint64 offset, size_t size) {
  return (int64)((offset + size + BLCKSZ - 1) / BLCKSZ - (offset + BLCKSZ - 1) / BLCKSZ);
}

void temporary_file_write(TemporaryFile* file, uint64 offset, const char* bytes, size_t size) {
  pgBufferUsage.temp_blks_written += pages_begun(offset, size);
  for (size_t done = 0; done < size;) {
    ssize_t count = FileWrite(file->file, (char*)bytes + done, (int)Min(size - done, MAX_TRANSFER),
                              (off_t)(offset + done), WAIT_EVENT_BUFFILE_WRITE);

    if (count <= 0)
      ereport(ERROR, errcode_for_file_access(),
              errmsg("could not write to temporary file \"%s\": %m", FilePathName(file->file)));
    done += count;
  }
}

void temporary_file_read(TemporaryFile* file, uint64 offset, char* bytes, size_t size) {
  pgBufferUsage.temp_blks_read += pages_begun(offset, size);
  for (size_t done = 0; done < size;) {
    ssize_t count = FileRead(file->file, bytes + done, (int)Min(size - done, MAX_TRANSFER),
                             (off_t)(offset + done), WAIT_EVENT_BUFFILE_READ);

    if (count < 0)
      ereport(ERROR, errcode_for_file_access(),
              errmsg("could not read temporary file \"%s\": %m", FilePathName(file->file)));
    if (count == 0)
      ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
              errmsg("temporary file \"%s\" ends too soon", FilePathName(file->file)));
    done += count;
  }
}

void temporary_file_close(TemporaryFile* file) {
  File opened = file->file;

  dlist_delete(&file->link);
  pfree(file);
  FileClose(opened);
}
