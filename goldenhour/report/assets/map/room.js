/** @typedef {{left: number, top: number, width: number, height: number}} Rectangle */

/** The space on the map that symbols and names have not yet taken. */
export class Room {
  /** @param {{x: number, y: number}} size */
  constructor(size) {
    this.size = size;
    /** @type {Rectangle[]} */
    this.taken = [];
  }

  copy() {
    const twin = new Room(this.size);
    twin.taken = [...this.taken];
    return twin;
  }

  /** @param {Rectangle} box */
  take(box) {
    this.taken.push(box);
  }

  /** @param {Rectangle} box */
  has({ left, top, width, height }) {
    const right = left + width,
      bottom = top + height;
    if (left < 2 || top < 2 || right > this.size.x - 2 || bottom > this.size.y - 2) return false;
    return !this.taken.some(
      (box) =>
        box.left < right
        && left < box.left + box.width
        && box.top < bottom
        && top < box.top + box.height,
    );
  }
}

/**
 * @param {{x: number, y: number}} centre
 * @param {number} width
 * @param {number} height
 * @returns {Rectangle}
 */
export function around({ x, y }, width, height = width) {
  return { left: x - width / 2, top: y - height / 2, width, height };
}
