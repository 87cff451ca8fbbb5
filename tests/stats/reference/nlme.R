# Writes nlme.json: R's mixed model for the synthetic LEDs. Run it from this folder: Rscript nlme.R
library(nlme)
d <- read.csv("../../../params/data/synthetic_leds.csv", comment.char = "#", col.names = c("led", "c", "t", "y"))
d$x <- (1 / (d$c + 273.15) - 1 / 378.15) / 8.617333262e-5
fit <- nlme(y ~ s * 0.7^(exp(a) * (t / 10000)^p), data = d, groups = ~led, random = a + s ~ 1,
            fixed = list(a ~ x, s ~ 1, p ~ 1), start = c(0, -0.45, 420, 1), method = "ML")
b <- fixef(fit)
cat(sprintf('{"energy": %.8g, "power": %.8g, "median_105_c": %.8g, "sigma_of_ln_life": %.8g, "sigma": %.8g, "log_likelihood": %.8g}\n',
            -b[2] / b[4], b[4], 10000 * exp(-b[1] / b[4]), as.numeric(VarCorr(fit)[1, 2]) / b[4], fit$sigma, fit$logLik),
    file = "nlme.json")
