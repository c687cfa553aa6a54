#include "core/codec/code_lengths.h"

#include <algorithm>

namespace avq {
namespace {

// The depths of the leaves in Huffman's tree, for weights in ascending order.
std::vector<uint32_t> TreeDepths(std::vector<uint32_t> weights) {
  const size_t leaves = weights.size();
  std::vector<uint32_t> parents(2 * leaves - 1);
  size_t next_leaf = 0;
  size_t next_inner = leaves;
  while (weights.size() < parents.size()) {
    uint32_t weight = 0;
    for (int child = 0; child < 2; ++child) {
      const bool leaf = next_leaf < leaves &&
                        (next_inner == weights.size() || weights[next_leaf] <= weights[next_inner]);
      const size_t node = leaf ? next_leaf++ : next_inner++;
      parents[node] = static_cast<uint32_t>(weights.size());
      weight += weights[node];
    }
    weights.push_back(weight);
  }
  std::vector<uint32_t> depths(parents.size());
  for (size_t node = parents.size() - 1; node-- > 0;) depths[node] = depths[parents[node]] + 1;
  depths.resize(leaves);
  return depths;
}

}  // namespace

// Raises the smallest weights until the tree is shallow enough.
std::vector<uint32_t> CodeLengths(std::vector<uint32_t> weights, uint32_t max_length) {
  if (weights.size() == 1) return {1};
  for (uint32_t floor = 2;; floor *= 2) {
    std::vector<uint32_t> depths = TreeDepths(weights);
    if (std::ranges::max(depths) <= max_length) return depths;
    for (uint32_t& weight : weights) weight = std::max(weight, floor);
  }
}

}  // namespace avq
