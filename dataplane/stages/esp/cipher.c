#include "cipher.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"
#include "../../core/eal/dpdk_log.h"
#include "../../core/eal/tables.h"
#include "linearize.h"
#include <rte_bus_vdev.h>
#include <rte_cryptodev.h>
#include <rte_errno.h>

#define DRIVER "crypto_openssl"
/* rte_ipsec writes GCM's block counter behind the nonce. */
#define OPERATION_BYTES RTE_CACHE_LINE_ROUNDUP(NONCE_OFFSET + SALT_BYTES + IV_BYTES + sizeof(uint32_t))

/* Each worker has this scratch space. Nothing stays in it from one burst to the next. */
struct scratch {
    struct bounce_buffer bounce;
    uint8_t operations[STAGE_BURST][OPERATION_BYTES] __rte_cache_aligned;
};

static uint8_t device_id;
/* This is NULL until the device has started. The device then runs for the life of the process. */
static struct scratch *worker_scratch;

static int start_queues(uint32_t workers, int socket) {
    struct rte_cryptodev_config config = {.socket_id = socket, .nb_queue_pairs = (uint16_t)workers};
    struct rte_cryptodev_qp_conf queue = {.nb_descriptors = 2 * STAGE_BURST};
    int result = rte_cryptodev_configure(device_id, &config);
    for (uint16_t worker = 0; result == 0 && worker < workers; worker++)
        result = rte_cryptodev_queue_pair_setup(device_id, worker, &queue, socket);
    return result == 0 ? rte_cryptodev_start(device_id) : result;
}

static int start_device(uint32_t workers, int socket) {
    char arguments[32];
    snprintf(arguments, sizeof arguments, "max_nb_queue_pairs=%u", workers);
    if (rte_cryptodev_driver_id_get(DRIVER) < 0)
        return fail("DPDK's OpenSSL crypto driver is missing: install the package librte-crypto-openssl");
    int result = rte_cryptodev_get_dev_id(DRIVER) < 0 ? rte_vdev_init(DRIVER, arguments) : 0;
    if (result < 0)
        return fail_in_dpdk(result, "cannot create the crypto device");
    device_id = (uint8_t)rte_cryptodev_get_dev_id(DRIVER);
    if (start_queues(workers, socket) < 0)
        return tables_full("the crypto device's queues");
    if (!(worker_scratch = allocate_cache_aligned(workers * sizeof *worker_scratch)))
        return fail("there is no memory for crypto operations");
    for (uint32_t worker = 0; worker < workers; worker++)
        bounce_buffer_init(&worker_scratch[worker].bounce);
    return 0;
}

struct rte_mempool *cipher_pool_create(uint32_t workers, uint32_t count) {
    static unsigned serial;
    int socket = tables_socket();
    if (socket < 0 || (!worker_scratch && start_device(workers, socket) < 0))
        return NULL;
    char name[RTE_MEMPOOL_NAMESIZE];
    snprintf(name, sizeof name, "ciphers%u", serial++);
    uint32_t bytes = rte_cryptodev_sym_get_private_session_size(device_id);
    struct rte_mempool *pool = rte_cryptodev_sym_session_pool_create(name, count, bytes, 0, 0, socket);
    if (!pool)
        tables_full("the crypto sessions");
    return pool;
}

struct rte_crypto_sym_xform cipher_transform(const struct esp_key *key, bool encrypts) {
    return (struct rte_crypto_sym_xform){
        .type = RTE_CRYPTO_SYM_XFORM_AEAD,
        .aead = {.op = encrypts ? RTE_CRYPTO_AEAD_OP_ENCRYPT : RTE_CRYPTO_AEAD_OP_DECRYPT,
                 .algo = RTE_CRYPTO_AEAD_AES_GCM,
                 .key = {.data = key->bytes, .length = (uint16_t)(key->length - SALT_BYTES)},
                 .iv = {.offset = NONCE_OFFSET, .length = SALT_BYTES + IV_BYTES},
                 .digest_length = ICV_BYTES,
                 .aad_length = sizeof(struct rte_esp_hdr)},
    };
}

void *cipher_create(struct rte_mempool *pool, struct rte_crypto_sym_xform *transform) {
    void *cipher = rte_cryptodev_sym_session_create(device_id, transform, pool);
    if (!cipher)
        fail_in_dpdk(rte_errno, "cannot set up AES-GCM");
    return cipher;
}

void cipher_destroy(void *cipher) {
    if (cipher)
        rte_cryptodev_sym_session_free(device_id, cipher);
}

struct rte_mbuf *cipher_bounce_buffer(uint32_t worker) {
    return &worker_scratch[worker].bounce.mbuf;
}

/* This driver works synchronously in the enqueue call. It stops at a failed operation, and never dequeues that one. */
static void run_operations(uint16_t queue, struct rte_crypto_op **operations, uint16_t count) {
    struct rte_crypto_op *done[STAGE_BURST];
    for (uint16_t at = 0; at < count; at++)
        at += rte_cryptodev_enqueue_burst(device_id, queue, operations + at, count - at);
    rte_cryptodev_dequeue_burst(device_id, queue, done, count);
}

static uint8_t verdict_of(const struct rte_crypto_op *operation) {
    if (likely(operation->status == RTE_CRYPTO_OP_STATUS_SUCCESS))
        return ESP_DROP_NONE;
    return operation->status == RTE_CRYPTO_OP_STATUS_AUTH_FAILED ? DECRYPT_DROP_NOT_AUTHENTIC : ESP_DROP_CRYPTO_FAILED;
}

/* The operation runs immediately, because the next packet may need the bounce buffer too. */
static uint8_t run_on_copy(uint16_t queue, struct rte_crypto_op *operation, struct rte_mbuf *packet) {
    run_operations(queue, &operation, 1);
    return packet_write_back(packet, operation->sym->m_src) ? verdict_of(operation) : ESP_DROP_NO_BUFFERS;
}

void cipher_run(struct esp *esp, const struct evpipe_burst *burst, esp_prepare *prepare) {
    uint16_t queue = (uint16_t)burst->worker, count = 0;
    struct scratch *scratch = &worker_scratch[queue];
    struct rte_crypto_op *operations[STAGE_BURST];
    uint8_t *verdicts[STAGE_BURST];
    for (uint32_t i = 0; i < burst->count; i++) {
        struct rte_crypto_op *operation = (struct rte_crypto_op *)scratch->operations[count];
        uint8_t verdict = prepare(esp, burst->packets[i], &scratch->bounce.mbuf, operation);
        if (verdict == ESP_DROP_NONE && operation->sym->m_src != burst->packets[i]) {
            verdict = run_on_copy(queue, operation, burst->packets[i]);
        } else if (verdict == ESP_DROP_NONE) {
            operations[count] = operation;
            verdicts[count++] = &burst->verdicts[i];
        }
        burst->verdicts[i] = verdict;
    }
    run_operations(queue, operations, count);
    for (uint16_t i = 0; i < count; i++)
        *verdicts[i] = verdict_of(operations[i]);
}
