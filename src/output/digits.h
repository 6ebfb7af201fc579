/* A number for people to read, with only the digits that its error leaves. */
#ifndef FEOSM_OUTPUT_DIGITS_H
#define FEOSM_OUTPUT_DIGITS_H

typedef struct {
    char text[64];
} feosm_digits;

/* "119450 ± 70", whose range holds all of the true one. Seven digits if the error is NaN, and up to
 * ten if it is beyond them. An infinite error gives "74.43 (singular)". */
feosm_digits feosm_digits_of(double value, double error);

#endif
