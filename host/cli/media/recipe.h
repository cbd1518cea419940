/* What the options of show and play, and the panel, ask to be done with each picture. */
#ifndef CLI_RECIPE_H
#define CLI_RECIPE_H

#include "host/cli/media/advice.h"
#include "host/cli/media/colour.h"
#include "host/cli/shared/presentation.h"

// clang-format off
#define RECIPE_OPTIONS \
    {"fit", NULL, "Scale so that all of the picture shows (the default, but for pixel art)"}, \
    {"fill", NULL, "Scale to cover the panel, and crop the rest"}, \
    {"stretch", NULL, "Scale to the panel's shape"}, \
    {"scale", "N", "Make each pixel N by N dots; 1 is dot for dot"}, \
    {"at", "X,Y", "Put the top left corner here, instead of centring"}, \
    {"rotate", "0|90|180|270", "Turn the picture clockwise"}, \
    {"positive", NULL, "Keep light things light, whatever the colour of the panel's dots"}, \
    {"invert", NULL, "Swap on and off"}, \
    {"background", "white|black", "For borders and transparent areas (default: whichever is off)"}, \
    {"auto-levels", NULL, "Stretch and lighten the tones of photographs and video"}, \
    {"gamma", "G", "Lighten the mid-tones, or below 1 darken them"}, \
    {"dither", "diffuse|ordered|none", "Default: diffuse for show, ordered for play"}, \
    {"threshold", "LEVEL", "No dither: what is darker than this, 0 to 255, is black"}, \
    {"colours", "auto|full|N", "On a colour panel: true colour, or a palette of 2 to 256"}, \
    {"keep", NULL, "Do not reset a running panel, so that its contrast stays"}, \
    PRESENTATION_OPTIONS
// clang-format on

struct recipe {
    bool is_in_colour;
    bool turns_bitmaps;     /* their black is a set bit, which must come out light */
    bool keeps_art_tones;   /* or the darker of its two colours is black, and the other white */
    bool follows_link_rate; /* a palette is used when the link cannot carry true colour */
    struct scaler scaler;
    struct tone tone;
    struct dither dither;
    struct colour colour;
    struct advice advice;
};

/* Also changes the settings that the options stand for. Gives an exit status. Start with zeros. */
int recipe_read(struct cli *cli, bool for_motion, struct recipe *recipe);

#endif
