// Builds a canonical Huffman code of limited length from symbol counts.

/** Leaves come first, lightest first, and then the inner nodes in the order that they are made. */
@unmanaged
class TreeNode {
  weight: u32;
  symbol: u16;
  parent: u16;
  depth: u32;
}

/** @inline */
function nodeAt(tree: usize, index: u32): TreeNode {
  return changetype<TreeNode>(tree + index * offsetof<TreeNode>());
}

/** Sorts the symbols in use into leaves. Decoders want a complete code, so there are at least two. */
function plantLeaves(alphabet: usize, symbols: u32, tree: usize): u32 {
  let leaves: u32 = 0;
  for (let turn: u32 = 0; turn < symbols; turn++) {
    // Residues near 128 are the rarest, so working outwards from there leaves little to sort.
    const symbol = symbols < 256 || turn > 255 ? turn : turn & 1 ? 127 - (turn >> 1) : 128 + (turn >> 1);
    const weight = load<u32>(alphabet + symbol * 4);
    if (weight === 0 && leaves + symbols - turn > 2) continue;
    let index = leaves++;
    for (; index > 0 && nodeAt(tree, index - 1).weight > weight; index--) {
      nodeAt(tree, index).weight = nodeAt(tree, index - 1).weight;
      nodeAt(tree, index).symbol = nodeAt(tree, index - 1).symbol;
    }
    nodeAt(tree, index).weight = weight;
    nodeAt(tree, index).symbol = symbol as u16;
  }
  return leaves;
}

/** Huffman's algorithm with two queues. Returns the greatest depth. */
function growTree(tree: usize, leaves: u32): u32 {
  const root = leaves * 2 - 2;
  let leaf: u32 = 0;
  let inner = leaves;
  for (let parent = leaves; parent <= root; parent++) {
    let weight: u32 = 0;
    for (let side = 0; side < 2; side++) {
      const takesLeaf = leaf < leaves && (inner === parent || nodeAt(tree, leaf).weight <= nodeAt(tree, inner).weight);
      const child = nodeAt(tree, takesLeaf ? leaf++ : inner++);
      child.parent = parent as u16;
      weight += child.weight;
    }
    nodeAt(tree, parent).weight = weight;
  }
  nodeAt(tree, root).depth = 0;
  for (let index = root; index-- > 0; ) nodeAt(tree, index).depth = nodeAt(tree, nodeAt(tree, index).parent).depth + 1;
  return nodeAt(tree, 0).depth;
}

/** @inline */
function reversed(code: u32, length: u32): u32 {
  let bits = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return (((bits & 0xff) << 8) | (bits >> 8)) >> (16 - length);
}

/** Turns each length in the alphabet into code << 8 | length. `nextCodes` is room for 16 numbers. */
function assignCodes(alphabet: usize, symbols: u32, nextCodes: usize): void {
  for (let length: u32 = 0; length < 16; length++) store<u32>(nextCodes + length * 4, 0);
  for (let at = alphabet; at < alphabet + symbols * 4; at += 4) {
    store<u32>(nextCodes + load<u32>(at) * 4, load<u32>(nextCodes + load<u32>(at) * 4) + 1);
  }
  for (let length: u32 = 1, code: u32 = 0; length < 16; length++) {
    const users = load<u32>(nextCodes + length * 4);
    store<u32>(nextCodes + length * 4, code);
    code = (code + users) << 1;
  }
  for (let at = alphabet; at < alphabet + symbols * 4; at += 4) {
    const length = load<u32>(at);
    if (length === 0) continue;
    const code = load<u32>(nextCodes + length * 4);
    store<u32>(nextCodes + length * 4, code + 1);
    store<u32>(at, (reversed(code, length) << 8) | length);
  }
}

/** Replaces an alphabet's counts with codes of at most `maxLength` bits. */
export function buildCodes(alphabet: usize, symbols: u32, maxLength: u32, tree: usize): void {
  const leaves = plantLeaves(alphabet, symbols, tree);
  // Making the rarest symbols heavier flattens the tree, and keeps the leaves in order.
  for (let floor: u32 = 2; growTree(tree, leaves) > maxLength; floor *= 2) {
    for (let leaf: u32 = 0; leaf < leaves; leaf++) nodeAt(tree, leaf).weight = max(nodeAt(tree, leaf).weight, floor);
  }
  for (let leaf: u32 = 0; leaf < leaves; leaf++) {
    store<u32>(alphabet + (nodeAt(tree, leaf).symbol as u32) * 4, nodeAt(tree, leaf).depth);
  }
  assignCodes(alphabet, symbols, tree);
}
