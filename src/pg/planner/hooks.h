/* Where the server's planner calls the modules in this folder. */
#ifndef AVQ_PLANNER_HOOKS_H
#define AVQ_PLANNER_HOOKS_H

/* These hooks run after the planner has opened its tables, and so after this library has loaded. */
void planner_install_hooks(void);

#endif
