// The socket on which Python answers edits ahead of Streamlit: one request at a time, the latest next.

export class Previews {
  constructor({ onReply, onClose }) {
    Object.assign(this, { onReply, onClose });
    this.close();
  }

  get isOpen() {
    return this.socket?.readyState === WebSocket.OPEN;
  }

  // A socket that was lost is tried again. One that never opened, as behind some proxies, is not.
  connect(offer) {
    if (!offer || (offer.key === this.key && (this.socket || !this.hasOpened))) return;
    this.close();
    this.key = offer.key;
    this.socket = new WebSocket(new URL(offer.path, location.href).href.replace(/^http/, "ws"));
    this.socket.onopen = () => (this.hasOpened = true);
    this.socket.onclose = () => {
      this.close();
      this.onClose();
    };
    this.socket.onmessage = ({ data }) => {
      this.isWaiting = false;
      this.askNext();
      this.onReply(JSON.parse(data));
    };
  }

  // For a draft, the whole run, or one after the other. It replaces what has not been asked yet.
  ask(actions, { draft, whole }) {
    if (!this.isOpen) return;
    this.wishes = [draft && { actions }, whole && { actions, whole }].filter(Boolean);
    this.askNext();
  }

  askNext() {
    if (this.isWaiting || !this.wishes.length) return;
    this.socket.send(JSON.stringify({ key: this.key, ...this.wishes.shift() }));
    this.isWaiting = true;
  }

  close() {
    if (this.socket) this.socket.onclose = this.socket.onmessage = null;
    this.socket?.close();
    this.socket = null;
    this.isWaiting = false;
    this.wishes = [];
  }
}
