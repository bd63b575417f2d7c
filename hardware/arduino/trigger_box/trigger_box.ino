// An eight-line TTL trigger box for a rig with "box: arduino". Each byte received is put on pins 2-9, lowest bit first,
// and stays there until the next; assr-rig ends a pulse with a zero byte. Not tried on a board.

const uint8_t FIRST_PIN = 2;
const unsigned long LONGEST_PULSE_MS = 500;  // the lines fall by themselves if the computer stops in mid-pulse

uint8_t current = 0;
unsigned long changedAtMs = 0;

void put(uint8_t code) {
  // The lines must change within microseconds of each other, or an amplifier may sample half a code.
#if defined(__AVR_ATmega328P__)
  PORTD = (PORTD & 0x03) | (code << 2);
  PORTB = (PORTB & 0xFC) | (code >> 6);
#else
  for (uint8_t bit = 0; bit < 8; bit++) digitalWrite(FIRST_PIN + bit, (code >> bit) & 1);
#endif
  current = code;
  changedAtMs = millis();
}

void setup() {
  for (uint8_t bit = 0; bit < 8; bit++) pinMode(FIRST_PIN + bit, OUTPUT);
  put(0);
  Serial.begin(115200);
}

void loop() {
  if (Serial.available()) put(Serial.read());
  else if (current && millis() - changedAtMs > LONGEST_PULSE_MS) put(0);
}
