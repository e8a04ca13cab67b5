// The program whose start-up is timed.
void 0;
