/* For tests: under avq.debug_pack_eagerly, packs each statement's tables as far as it can at once.
 */
#ifndef AVQ_EAGER_H
#define AVQ_EAGER_H

void eager_install_hook(void);

#endif
