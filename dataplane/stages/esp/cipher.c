#include "cipher.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"
#include "../../core/eal/dpdk_log.h"
#include "../../core/eal/tables.h"
#include "../../core/stage/stage.h"
#include "../../core/worker/prefetch.h"
#include "linearize.h"
#include <rte_bus_vdev.h>
#include <rte_cpuflags.h>
#include <rte_cryptodev.h>
#include <rte_errno.h>

#define LONG_PACKET_BYTES 256

struct nonce {
    uint8_t salt[SALT_BYTES], iv[IV_BYTES];
};

/* The nonce follows the operation, where the session's transform tells the driver to look for it. */
#define NONCE_OFFSET (sizeof(struct rte_crypto_op) + sizeof(struct rte_crypto_sym_op))
#define OPERATION_BYTES RTE_CACHE_LINE_ROUNDUP(NONCE_OFFSET + sizeof(struct nonce))

struct cipher {
    uint8_t salt[SALT_BYTES];
    void *sessions[];
};

/* Each worker has this scratch space. Nothing stays in it from one burst to the next. */
struct scratch {
    struct bounce_buffer bounce;
    uint8_t operations[STAGE_BURST][OPERATION_BYTES] __rte_cache_aligned;
};

static const char *const driver_names[] = {
    [ESP_DRIVER_CRYPTO_AESNI_GCM] = "crypto_aesni_gcm", [ESP_DRIVER_CRYPTO_OPENSSL] = "crypto_openssl"};

/* Once it has started, the device runs for the life of the process. */
static struct {
    enum esp_driver driver;
    uint8_t id;
    /*
     * Before DPDK 22.11.6, an OpenSSL session is not thread-safe, so each worker has its own. ipsec-mb only reads its
     * sessions, so the workers share one.
     */
    uint32_t sessions_per_cipher;
    /* This is NULL until the device has started. */
    struct scratch *scratch;
} crypto;

static bool has_ipsec_mb(void) {
#ifdef RTE_ARCH_X86_64
    return rte_cryptodev_driver_id_get(driver_names[ESP_DRIVER_CRYPTO_AESNI_GCM]) >= 0 &&
           rte_cpu_get_flag_enabled(RTE_CPUFLAG_AES) > 0 && rte_cpu_get_flag_enabled(RTE_CPUFLAG_PCLMULQDQ) > 0;
#else
    return false;
#endif
}

/* ipsec-mb's synchronous calls use no queue pair, but its sessions can be created only on a configured device. */
static int configure_device(uint32_t workers, int socket) {
    bool needs_queues = crypto.driver == ESP_DRIVER_CRYPTO_OPENSSL;
    crypto.sessions_per_cipher = needs_queues ? workers : 1;
    struct rte_cryptodev_config config = {.socket_id = socket, .nb_queue_pairs = (uint16_t)crypto.sessions_per_cipher};
    struct rte_cryptodev_qp_conf queue = {.nb_descriptors = 2 * STAGE_BURST};
    int result = rte_cryptodev_configure(crypto.id, &config);
    for (uint16_t worker = 0; needs_queues && result == 0 && worker < workers; worker++)
        result = rte_cryptodev_queue_pair_setup(crypto.id, worker, &queue, socket);
    return result == 0 ? rte_cryptodev_start(crypto.id) : result;
}

static int start_device(uint32_t workers, int socket) {
    crypto.driver = has_ipsec_mb() ? ESP_DRIVER_CRYPTO_AESNI_GCM : ESP_DRIVER_CRYPTO_OPENSSL;
    const char *name = driver_names[crypto.driver];
    if (rte_cryptodev_driver_id_get(name) < 0)
        return fail("DPDK has no crypto driver for this CPU: install the package librte-crypto-ipsec-mb, which needs "
                    "x86-64 with AES-NI, or librte-crypto-openssl");
    char arguments[32];
    snprintf(arguments, sizeof arguments, "max_nb_queue_pairs=%u", workers);
    int result = rte_cryptodev_get_dev_id(name) < 0 ? rte_vdev_init(name, arguments) : 0;
    if (result < 0)
        return fail_in_dpdk(result, "cannot create the crypto device %s", name);
    crypto.id = (uint8_t)rte_cryptodev_get_dev_id(name);
    if (configure_device(workers, socket) < 0)
        return tables_full("the crypto device's queues");
    if (!(crypto.scratch = allocate_cache_aligned(workers * sizeof *crypto.scratch)))
        return fail("there is no memory for crypto operations");
    for (uint32_t worker = 0; worker < workers; worker++)
        bounce_buffer_init(&crypto.scratch[worker].bounce);
    return 0;
}

struct rte_mempool *cipher_pool_create(uint32_t workers, uint32_t count) {
    static unsigned serial;
    int socket = tables_socket();
    if (socket < 0 || (!crypto.scratch && start_device(workers, socket) < 0))
        return NULL;
    char name[RTE_MEMPOOL_NAMESIZE];
    snprintf(name, sizeof name, "ciphers%u", serial++);
    uint32_t bytes = rte_cryptodev_sym_get_private_session_size(crypto.id);
    struct rte_mempool *pool =
        rte_cryptodev_sym_session_pool_create(name, count * crypto.sessions_per_cipher, bytes, 0, 0, socket);
    if (!pool)
        tables_full("the crypto sessions");
    return pool;
}

enum esp_driver cipher_driver(void) {
    return crypto.driver;
}

struct cipher *cipher_create(struct rte_mempool *pool, const struct esp_key *key, bool encrypts) {
    struct rte_crypto_sym_xform transform = {
        .type = RTE_CRYPTO_SYM_XFORM_AEAD,
        .aead = {.op = encrypts ? RTE_CRYPTO_AEAD_OP_ENCRYPT : RTE_CRYPTO_AEAD_OP_DECRYPT,
                 .algo = RTE_CRYPTO_AEAD_AES_GCM,
                 .key = {.data = key->bytes, .length = (uint16_t)(key->length - SALT_BYTES)},
                 .iv = {.offset = NONCE_OFFSET, .length = sizeof(struct nonce)},
                 .digest_length = ICV_BYTES,
                 .aad_length = sizeof(struct rte_esp_hdr)},
    };
    struct cipher *cipher = allocate_cache_aligned(sizeof *cipher + crypto.sessions_per_cipher * sizeof(void *));
    if (!cipher)
        return fail_null("there is no memory for a cipher");
    memcpy(cipher->salt, key->bytes + key->length - SALT_BYTES, SALT_BYTES);
    for (uint32_t i = 0; i < crypto.sessions_per_cipher; i++) {
        if (!(cipher->sessions[i] = rte_cryptodev_sym_session_create(crypto.id, &transform, pool))) {
            fail_in_dpdk(rte_errno, "cannot set up AES-GCM");
            cipher_destroy(cipher);
            return NULL;
        }
    }
    return cipher;
}

void cipher_destroy(struct cipher *cipher) {
    if (!cipher)
        return;
    for (uint32_t i = 0; i < crypto.sessions_per_cipher && cipher->sessions[i]; i++)
        rte_cryptodev_sym_session_free(crypto.id, cipher->sessions[i]);
    explicit_bzero(cipher->salt, SALT_BYTES);
    free(cipher);
}

struct rte_mbuf *cipher_bounce_buffer(uint32_t worker) {
    return &crypto.scratch[worker].bounce.mbuf;
}

/* The SPI and the sequence number, with which the header begins, are GCM's additional authenticated data. */
static inline uint8_t *header_of(const struct cipher_job *job) {
    return rte_pktmbuf_mtod_offset(job->linear, uint8_t *, job->header);
}

static inline uint32_t encrypted_bytes(const struct cipher_job *job) {
    return job->linear->data_len - job->header - ESP_HEADER_BYTES - ICV_BYTES;
}

static inline void write_nonce(struct nonce *nonce, const struct cipher *cipher, const uint8_t *header) {
    memcpy(nonce->salt, cipher->salt, SALT_BYTES);
    memcpy(nonce->iv, header + sizeof(struct rte_esp_hdr), IV_BYTES);
}

/* One call takes one session, so this runs the leading jobs that have the same cipher, and returns their number. */
static uint32_t run_on_ipsec_mb(struct cipher_job *jobs, uint32_t max_count) {
    const struct cipher *cipher = jobs->cipher;
    struct nonce nonces[STAGE_BURST];
    struct rte_crypto_vec data[STAGE_BURST];
    struct rte_crypto_sgl lists[STAGE_BURST];
    struct rte_crypto_va_iova_ptr ivs[STAGE_BURST], aads[STAGE_BURST], icvs[STAGE_BURST];
    int32_t errors[STAGE_BURST];
    uint32_t count = 0;
    for (; count < max_count && jobs[count].cipher == cipher; count++) {
        uint8_t *header = header_of(&jobs[count]);
        uint32_t bytes = encrypted_bytes(&jobs[count]);
        write_nonce(&nonces[count], cipher, header);
        data[count].base = header + ESP_HEADER_BYTES;
        data[count].len = bytes;
        lists[count] = (struct rte_crypto_sgl){.vec = &data[count], .num = 1};
        ivs[count].va = &nonces[count];
        aads[count].va = header;
        icvs[count].va = header + ESP_HEADER_BYTES + bytes;
        /* If the driver cannot allocate its state for this thread, it returns without touching packets or statuses. */
        errors[count] = ENOMEM;
    }
    struct rte_crypto_sym_vec vector = {
        .num = count, .src_sgl = lists, .iv = ivs, .aad = aads, .digest = icvs, .status = errors};
    rte_cryptodev_sym_cpu_crypto_process(crypto.id, cipher->sessions[0], (union rte_crypto_sym_ofs){0}, &vector);
    for (uint32_t i = 0; i < count; i++)
        jobs[i].verdict = likely(errors[i] == 0) ? ESP_DROP_NONE
                          : errors[i] == EBADMSG ? DECRYPT_DROP_NOT_AUTHENTIC
                                                 : ESP_DROP_CRYPTO_FAILED;
    return count;
}

static void fill_operation(struct rte_crypto_op *operation, const struct cipher_job *job, uint32_t worker) {
    uint8_t *header = header_of(job);
    __rte_crypto_op_reset(operation, RTE_CRYPTO_OP_TYPE_SYMMETRIC);
    rte_crypto_op_attach_sym_session(operation, job->cipher->sessions[worker]);
    struct rte_crypto_sym_op *request = operation->sym;
    request->m_src = job->linear;
    request->aead.data.offset = job->header + ESP_HEADER_BYTES;
    request->aead.data.length = encrypted_bytes(job);
    request->aead.aad.data = header;
    request->aead.digest.data = header + ESP_HEADER_BYTES + encrypted_bytes(job);
    write_nonce(rte_crypto_op_ctod_offset(operation, struct nonce *, NONCE_OFFSET), job->cipher, header);
}

/* This driver does its work in the enqueue call. It stops at a failed operation, and never dequeues that one. */
static void run_on_openssl(uint32_t worker, struct cipher_job *jobs, uint32_t count) {
    struct rte_crypto_op *operations[STAGE_BURST], *done[STAGE_BURST];
    for (uint32_t i = 0; i < count; i++) {
        operations[i] = (struct rte_crypto_op *)crypto.scratch[worker].operations[i];
        fill_operation(operations[i], &jobs[i], worker);
    }
    for (uint32_t at = 0; at < count; at++)
        at += rte_cryptodev_enqueue_burst(crypto.id, (uint16_t)worker, operations + at, (uint16_t)(count - at));
    rte_cryptodev_dequeue_burst(crypto.id, (uint16_t)worker, done, (uint16_t)count);
    for (uint32_t i = 0; i < count; i++)
        jobs[i].verdict = operations[i]->status == RTE_CRYPTO_OP_STATUS_SUCCESS       ? ESP_DROP_NONE
                          : operations[i]->status == RTE_CRYPTO_OP_STATUS_AUTH_FAILED ? DECRYPT_DROP_NOT_AUTHENTIC
                                                                                      : ESP_DROP_CRYPTO_FAILED;
}

static inline bool is_long(const struct cipher_job *job) {
    return job->linear->data_len > LONG_PACKET_BYTES;
}

static void prefetch_payload(const struct cipher_job *job) {
    for (uint32_t at = job->header; at < job->linear->data_len; at += RTE_CACHE_LINE_SIZE)
        prefetch_to_write(rte_pktmbuf_mtod_offset(job->linear, void *, at));
}

void cipher_run(uint32_t worker, struct cipher_job *jobs, uint32_t count) {
    if (crypto.driver == ESP_DRIVER_CRYPTO_OPENSSL) {
        run_on_openssl(worker, jobs, count);
        return;
    }
    /* A long packet may be in another core's cache. It begins a new call, and is fetched during the call before. */
    for (uint32_t at = 0, end; at < count;) {
        for (end = at + 1; end < count && !is_long(&jobs[end]);)
            end++;
        if (end < count)
            prefetch_payload(&jobs[end]);
        while (at < end)
            at += run_on_ipsec_mb(jobs + at, end - at);
    }
}
