/* The least navigation that meets navrvm's interface: it differences the two receivers' own fixes.
 * That is good to metres, so it fails R3.2 and R3.3. See docs/your-software.md.
 *
 *     cc -O2 -o difference_fixes difference_fixes.c
 *     navrvm verify --under-test exec:./difference_fixes -m T.3.1
 *
 * Frames are little-endian, and so must this machine be. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MEASUREMENTS = 1, RECEIVER_FIX = 5, TELECOMMAND = 8, ACKNOWLEDGEMENT = 9, ESTIMATE = 10,
       INCAPABLE = 11, TURN = 15, TURN_END = 16, TRANSMISSION = 17 };
enum { STATUS_ABSOLUTE = 1, STATUS_FLOAT = 2 };
enum { NO_LOCAL_MEASUREMENTS = 2, NO_REMOTE_MEASUREMENTS = 4 };
enum { HEADER = 8, CRC = 4, KEPT = 8 };

typedef struct { int64_t time_ns; double state[6]; } Fix; /* also ReceiverFix's payload */

static const int64_t WAIT_NS = 4000000000;  /* for the other spacecraft's fix */
static const double POSITION_VARIANCE = 9.0, VELOCITY_VARIANCE = 0.01;
static int64_t interval_ns = 10000000000, epoch_ns; /* the next epoch; 0 before the first */
static Fix local[KEPT], remote[KEPT];
static uint8_t out[1024];
static size_t out_size;

static uint32_t crc32(const uint8_t *bytes, size_t size) {
    uint32_t crc = 0xFFFFFFFF;
    while (size--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

static int ends_in_its_crc(const uint8_t *bytes, size_t size) {
    uint32_t crc = crc32(bytes, size - CRC);
    return !memcmp(&crc, bytes + size - CRC, CRC);
}

static size_t u16(const uint8_t *bytes) { return bytes[0] | (size_t)bytes[1] << 8; }

static void put(const void *bytes, size_t size) {
    memcpy(out + HEADER + out_size, bytes, size);
    out_size += size;
}

/* Write all that was `put` as one frame. */
static void emit(uint8_t type) {
    const uint16_t lengths[] = {(uint16_t)out_size, (uint16_t)~out_size};
    memcpy(out, (uint8_t[]){'N', 'V', 1, type}, 4);
    memcpy(out + 4, lengths, 4);
    put(&(uint32_t){crc32(out, HEADER + out_size)}, CRC);
    fwrite(out, 1, HEADER + out_size, stdout);
    out_size = 0;
}

static void put_state(const double *state, double receivers) {
    double covariance[6][6] = {{0}};
    for (int i = 0; i < 6; i++)
        covariance[i][i] = receivers * (i < 3 ? POSITION_VARIANCE : VELOCITY_VARIANCE);
    put(state, 6 * sizeof *state);
    put(covariance, sizeof covariance);
}

static Fix *slot(Fix *fixes, int64_t time_ns) {
    return &fixes[(uint64_t)(time_ns / interval_ns) % KEPT];
}

static void finish_epoch(void) {
    const Fix *own = slot(local, epoch_ns), *other = slot(remote, epoch_ns);
    const int paired = other->time_ns == epoch_ns;
    put(&epoch_ns, 8);
    if (own->time_ns != epoch_ns) {
        put(&(uint32_t){NO_LOCAL_MEASUREMENTS}, 4);
        emit(INCAPABLE);
        return;
    }
    put(&(uint8_t){paired ? STATUS_FLOAT : STATUS_ABSOLUTE}, 1);
    put(&(uint32_t){paired ? 0 : NO_REMOTE_MEASUREMENTS}, 4);
    put_state(own->state, 1);
    if (paired) {
        double relative[6];
        for (int i = 0; i < 6; i++) relative[i] = other->state[i] - own->state[i];
        put_state(relative, 2);
    }
    emit(ESTIMATE);
}

/* The crosslink's format is the software's own. Here it is "XL", a fix, and a CRC of both. */
static void take_fix(const uint8_t *payload) {
    Fix fix;
    memcpy(&fix, payload, sizeof fix);
    *slot(local, fix.time_ns) = fix;
    put("XL", 2);
    put(&fix, sizeof fix);
    put(&(uint32_t){crc32(out + HEADER, out_size)}, CRC);
    emit(TRANSMISSION);
}

static void refuse_telecommand(const uint8_t *payload, int64_t now_ns) {
    static const char reason[] = "this example cannot be commanded";
    put(&now_ns, 8);
    put(payload + 8, 4); /* the sequence number */
    put(&(uint8_t){0}, 1);
    put(&(uint16_t){sizeof reason - 1}, 2);
    put(reason, sizeof reason - 1);
    emit(ACKNOWLEDGEMENT);
}

/* These bytes came by bus or by radio, so they may be damaged. */
static void receive(const uint8_t *bytes, size_t size, int64_t now_ns) {
    if (size == 2 + sizeof(Fix) + CRC && !memcmp(bytes, "XL", 2) && ends_in_its_crc(bytes, size)) {
        Fix fix;
        memcpy(&fix, bytes + 2, sizeof fix);
        *slot(remote, fix.time_ns) = fix;
    }
    while (size >= HEADER && !memcmp(bytes, "NV", 2)) {
        const size_t length = u16(bytes + 4), whole = HEADER + length + CRC;
        if (whole > size || !ends_in_its_crc(bytes, whole)) return;
        if (bytes[3] == MEASUREMENTS && length >= 8 && !epoch_ns) {
            memcpy(&epoch_ns, bytes + HEADER, 8);
            epoch_ns = (epoch_ns + interval_ns / 2) / interval_ns * interval_ns;
        }
        if (bytes[3] == RECEIVER_FIX && length == sizeof(Fix)) take_fix(bytes + HEADER);
        if (bytes[3] == TELECOMMAND && length >= 12) refuse_telecommand(bytes + HEADER, now_ns);
        bytes += whole, size -= whole;
    }
}

/* Each setting is a name, a tag and a value. This program needs one of them. */
static void configure(const uint8_t *at, const uint8_t *end) {
    static const char wanted[] = "update_interval";
    while (at < end) {
        const uint8_t *name = at + 2, *tag = name + u16(at), *value = tag + 1;
        if (u16(at) == sizeof wanted - 1 && !memcmp(name, wanted, sizeof wanted - 1)) {
            double seconds;
            memcpy(&seconds, value, sizeof seconds);
            interval_ns = (int64_t)(seconds * 1e9 + 0.5);
        }
        at = value + (*tag == '?' ? 1 : *tag == 's' ? 2 + u16(value) : *tag == 'v' ? 24 : 8);
    }
}

int main(void) {
    static uint8_t frame[HEADER + 65535 + CRC];
    uint8_t *payload = frame + HEADER;
    while (fread(frame, HEADER, 1, stdin) && fread(payload, u16(frame + 4) + CRC, 1, stdin)) {
        const size_t length = u16(frame + 4);
        if (frame[3] == TELECOMMAND) configure(payload + 12, payload + length);
        if (frame[3] == TURN) {
            int64_t now_ns;
            memcpy(&now_ns, payload, 8);
            receive(payload + 8, length - 8, now_ns);
            for (; epoch_ns && epoch_ns + WAIT_NS <= now_ns; epoch_ns += interval_ns)
                finish_epoch();
        }
        put(&(int64_t){epoch_ns ? epoch_ns + WAIT_NS : 0}, 8);
        emit(TURN_END);
        fflush(stdout);
    }
    return 0;
}
