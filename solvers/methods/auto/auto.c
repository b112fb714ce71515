#include "solvers/methods/methods.h"
#include "solvers/methods/radau/radau.h"

#include <stdio.h>
#include <stdlib.h>
static double K[16]; 
__attribute__((constructor)) static void knobs(void){double d[]={3,7,0.001,1,1.2,1,0.002,10};for(int i=0;i<8;i++){char n[8];sprintf(n,"K%d",i);K[i]=getenv(n)?atof(getenv(n)):d[i];}}
static void *create(struct integration *run)
{
    return radau_new(run, (struct radau_rules){K[0],K[1],K[2],{K[3],K[4]},K[5],K[6],K[7]});
}

static void integrate(void *work, struct integration *run)
{
    radau_advance(work, run, run->h0 > 0 ? run->h0 : integration_first_step(run, 3));
}

const struct method method_auto = {.create = create, .integrate = integrate, .open_interval = true};
