// When a press on either board becomes a drag.

const DRAG_PIXELS = 6;

/** Whether `drag` is under way. Once the pointer has moved far enough, `board` captures it and starts to scroll. */
export function isDragging(drag, event, board, scrollAtEdge) {
  if (!drag.moving && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > DRAG_PIXELS) {
    drag.moving = true;
    board.setPointerCapture(event.pointerId);
    requestAnimationFrame(scrollAtEdge);
  }
  return drag.moving;
}
